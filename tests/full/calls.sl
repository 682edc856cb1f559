let digits a b c = 100 * a + 10 * b + c end
let swapped b a = digits (b) (a) (b) + 1000 * a end
let fibonacci n = if n < 2 then n else fibonacci (n + -1) + fibonacci (n + -2) end end

let main a b =
  swapped (a) (b) + 10000 * digits (a) (digits (0) (0) (b)) (-fibonacci (a)) + a
end
