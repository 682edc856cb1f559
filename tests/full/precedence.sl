# Each test gives one decimal digit of the result.
let main a b c =
  1000000 * (a || b && c) +
  100000 * (a < b == c) +
  10000 * (a == b < c) +
  1000 * (!(a < b) && c) +
  100 * (5 + !a + 1) +
  10 * (-a * -b < a + b * c) +
  !!c
end
