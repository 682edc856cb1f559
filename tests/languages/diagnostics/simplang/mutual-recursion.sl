let even n = if n == 0 then 1 else odd (n + -1) end end

let odd n = if n == 0 then 0 else even (n + -1) end end
