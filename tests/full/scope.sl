let main a b =
  1000000 * let a = b and b = a + 1 in a * b end +
  10000 * a +
  100 * loop b = 0 and c = b + 2 in if b < c then recur (b + 1) (c) else b end end +
  b
end
