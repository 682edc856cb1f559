let sum n =
  loop i = 0 and total = 0 in
    if i < n then
      recur (i + 1) (total + i)
    else
      total
  end
end

let main n =
  sum (m)
end
