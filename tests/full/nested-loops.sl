let main n =
  loop i = loop k = 0 in if k < 1 then recur (k + 1) else k end end and total = 0 in
    if n < i then
      loop t = total and r = 3 in if r == 0 then t else recur (2 * t) (r + -1) end end
    else
      recur (i + 1) (1 + loop j = 0 and s = total in if j < i then recur (j + 1) (s + i * j) else s end end)
    end
  end
end
