# The greatest common divisor of two numbers that are not negative.

# There is no `%`, so this subtracts. The optimiser turns the loop into one division.
let remainder a b =
  loop rest = a in
    if rest < b then rest else recur (rest + -b) end
  end
end

let gcd a b =
  if b == 0 then a else gcd (b) (remainder (a) (b)) end
end

let main a b =
  gcd (a) (b)
end
