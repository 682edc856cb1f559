let first n =
  n < 0 then 0 else n end
end

let second n =
  i = 0 and total = 0 in total end
end
