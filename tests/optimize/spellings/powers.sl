# fast: 3 1000
let power_down b n = loop r = 1 and n = n in if n == 0 then r else recur (b * r) (n + -1) end end end

# fast: 3 1000
let power_inclusive b n = loop i = 1 and r = 1 in if !(n < i) then recur (i + 1) (r * b) else r end end end

# fast: 3 1000
let power_recursive b n = if n < 1 then 1 else b * power_recursive (b) (n + -1) end end

# fast: 3 1000 1
let power_tail b n r = if 0 < n then power_tail (b) (n + -1) (r * b) else r end end

# fast: 7 1000
let triple x n = loop x = x and i = 0 in if i == n then x else recur (x + x + x) (i + 1) end end end

# fast: 7 40
let shift_by_adding x n = if n < 1 then x else shift_by_adding (x + x) (n + -1) end end

# fast: 40
let two_to n = if n == 0 then 1 else let half = two_to (n + -1) in half + half end end end

# fast: 12
let two_to_twice n = if n < 1 then 1 else two_to_twice (n + -1) + two_to_twice (n + -1) end end

# fast: 40
let mask n = loop m = 0 and n = n in if 0 < n then recur (m * 2 + 1) (n + -1) else m end end end

let next_random seed = seed * 6364136223846793005 + 1442695040888963407 end

# fast: 42 1000
let skip_random seed n =
  loop s = seed and i = 0 in if i < n then recur (next_random (s)) (i + 1) else s end end
end

# fast: 5 7 11 1000
let affine s a b n = if n < 1 then s else affine ((s + b) * a) (a) (b) (n + -1) end end

# fast: 1000
let hanoi n = if n == 0 then 0 else 2 * hanoi (n + -1) + 1 end end

# fast: 3 1000
let geometric_series r n =
  loop i = 0 and term = 1 and s = 0 in if i < n then recur (i + 1) (term * r) (s + term) else s end end
end

# fast: 3 300
let series_by_helper r n =
  loop i = 0 and s = 0 in if i < n then recur (i + 1) (s + power_down (r) (i)) else s end end
end

# fast: 1000
let rolling_hash n = loop i = 0 and h = 7 in if i < n then recur (i + 1) (h * 31 + i) else h end end end

# fast: 42 1000
let sum_of_randoms seed n =
  loop s = seed and n = n and t = 0 in if n < 1 then t else recur (next_random (s)) (n + -1) (t + s) end end
end

# fast: 1000
let fibonacci n = loop a = 0 and b = 1 and i = 0 in if i < n then recur (b) (a + b) (i + 1) else a end end end

# fast: 1000000
let next_power_of_two n = loop p = 1 in if p < n then recur (p + p) else p end end end

# fast: 1000000
let log2 n = loop p = 2 and e = 0 in if n < p then e else recur (2 * p) (e + 1) end end end

# fast: 1000000
let highest_power n = loop p = 1 in if n + -p < p then p else recur (p * 2) end end end

# fast: 1000000
# fast: 9000000000000000000
let bit_length n =
  loop p = 1 and bits = 0 in if 0 < p && !(n < p) then recur (p * 2) (bits + 1) else bits end end
end

# fast: 3 1000
# fast: 6 1000
let power_until_zero b n =
  loop r = 1 and n = n in if n == 0 || r == 0 then r else recur (r * b) (n + -1) end end
end

# fast: 40 6
# fast: 3 24
# fast: 0 7
# fast: 5 0
let factors_until_zero x b = loop x = x and n = 0 in if x then recur (x * b) (n + 1) else n end end end
