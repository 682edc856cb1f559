let first n = n + end
let second n = if then 1 else 2 end end
let third n = 2 n end
let fourth n = 2 (n + 1) end
let fifth n =
end
let main n = m end
