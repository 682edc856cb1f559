let main b x a =
  1 * if -3 then loop i1 = 0 and x1 = 1 and y1 = (-1) and z1 = x in if !((i1 < 5)
  && (x1 + -1 < 5)) then x1 * 1 + y1 * 3 + z1 * 5 else recur (i1 + 1) (!x1) (y1
  * 2) (if (!(x == z1)) then z1 + a else z1 + a + -x end) end end else
  9223372036854775807 end + 3 * if x then (3 * (0 && 4294967296) + 5 * (0 &&
  33)) else 4611686018427387905 end + 9 * let c = x + x and x = 2 and c = x + b
  in c + 3 * b + 5 * x + 7 * a + 9 * c end
end
