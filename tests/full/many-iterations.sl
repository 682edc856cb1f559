let main n =
  loop i = 0 and sum = 0 in
    if i < n then recur (i + 1) (sum + i) else sum end
  end
end
