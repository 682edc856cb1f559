let main n =
  loop i = 0 and a = 1 and b = 2 and c = 3 in
    if i < n then (recur (i + 1) (b) (c) (a)) else 100 * a + 10 * b + c end
  end
end
