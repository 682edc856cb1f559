let rec count n =
  if n < 1 then 0 else 1 + count (n + -1) end
end

let main n = count (n) end
