let main n =
  loop i = 0 and sum = 0 in
    if i < 4 then
      let n = n + 1 and i = i + 1 in recur (i) (sum + n * i) end
    else
      1000 * sum + n
    end
  end
end
