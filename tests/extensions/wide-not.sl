# `!` takes in a comparison, but after a tighter operator only what that operator could.
let main a b =
  100 * (!a < b) + 10 * (!a + b) + (5 + !a * b)
end
