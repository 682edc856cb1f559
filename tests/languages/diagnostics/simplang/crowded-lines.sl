let twice x = 2 * x end
let a n = 1 + if n then 1 end + if n then twice n end end
let b n = twice (n, 1) - n - 1 end
let c n = if n ≤ 1 then n – 1 else n × 2 end end
let d in = 0 end
