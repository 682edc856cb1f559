# repeats: 92
let ways n largest =
  if n == 0 then 1
  else if n < 0 || largest == 0 then 0
  else ways (n + -largest) (largest) + ways (n) (largest + -1) end end
end

let main n = ways (n) (n) end
