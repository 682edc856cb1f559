let shl x n = if n < 1 then x else loop x = x * 2 and i = 1 in if i < n then recur (x * 2) (i + 1) else x end end end end
let pow2 n = loop p = 1 and n = n in if n == 0 then p else recur (p + p) (n + -1) end end end
let shr x n = loop x = x and r = 0 and n = n in if n < 64 then recur (x + x) (r + r + (x < 0)) (n + 1) else r end end end
let bit x i = x * pow2 (63 + -i) < 0 end
let zeros x = loop x = x and n = 0 in if n < 64 && !(x < 0) then recur (x + x) (n + 1) else n end end end
let at_least a b = b < a || a == b end

# Repeated subtraction

# fast: 100000 7
let rest a b = if a < b then a else rest (a + -b) (b) end end

# fast: 100000 7
let times a b = if at_least (a) (b) then 1 + times (a + -b) (b) else 0 end end

# fast: 100000 7
let times_by_adding a b =
  loop q = 0 and reach = b in if a < reach then q else recur (q + 1) (reach + b) end end
end

# fast: 100000 7
let times_by_product a b = loop q = 0 in if (q + 1) * b < a + 1 then recur (q + 1) else q end end end

# fast: 100000 7
let rest_by_sign a b = loop a = a in let d = a + -b in if d < 0 then a else recur (d) end end end end

# fast: 100000 7
let rest_overshooting a b = loop a = a in if a < 0 then a + b else recur (a + -b) end end end

# fast: 100000 7
let rest_strict a b = loop a = a in if b + -1 < a then recur (-b + a) else a end end end

# fast: 100000 7
# fast: 100002 7
let divides a b = loop a = a in if a == 0 then 1 else if a < 0 then 0 else recur (a + -b) end end end end

# fast: 100000 7
# fast: -100000 7
let rest_of_any_sign a b =
  loop a = a in if a < 0 then recur (a + b) else if a < b then a else recur (a + -b) end end end
end

# fast: 100000 7
let rest_with_flag a b =
  loop r = a and done = 0 in
    if done then r else if r < b then recur (r) (1) else recur (r + -b) (0) end end
  end
end

# fast: 100000 7
let times_testing_last a b =
  loop r = a and q = 0 and more = 1 in
    if more == 1 then recur (r + -b) (q + 1) (!(r + -b < b)) else q end
  end
end

# fast: 100000
let tenth n = loop n = n and q = 0 in if 9 < n then recur (n + -10) (q + 1) else q end end end

# fast: 10000 7
let times_by_tally a b =
  loop i = 0 and r = 0 and q = 0 in
    if i < a then if r + 1 == b then recur (i + 1) (0) (q + 1) else recur (i + 1) (r + 1) (q) end else q end
  end
end

# fast: 100003 7
let common_divisor a b =
  loop a = a and b = b in if a == b then a else if a < b then recur (a) (b + -a) else recur (a + -b) (b) end end end
end

# Subtracting a shifted divisor

# fast: 123456789012345 1234
let quotient_doubling a b =
  loop r = a and q = 0 and i = zeros (b) + -1 in
    if i < 0 then q else
      let d = b * pow2 (i) in
        if r < d then recur (r) (q + q) (i + -1) else recur (r + -d) (q + q + 1) (i + -1) end
      end
    end
  end
end

# fast: 123456789012345 1234
let remainder_counting_up a b =
  let n = zeros (b) in
    loop r = a and j = 1 in
      if n < j then r else recur (if at_least (r) (shl (b) (n + -j)) then r + -shl (b) (n + -j) else r end) (j + 1) end
    end
  end
end

# fast: 123456789012345 1234
let quotient_aligned a b =
  loop i = zeros (b) + -zeros (a) and r = a and q = 0 in
    if i == -1 then q else
      let fits = !(r < shl (b) (i)) in recur (i + -1) (r + -fits * shl (b) (i)) (q + fits * shl (1) (i)) end
    end
  end
end

# fast: 123456789012345 1234
let quotient_by_difference a b =
  let steps = loop d = b and n = 0 in if a < d then n else recur (d + d) (n + 1) end end in
    loop n = steps and r = a and q = 0 in
      if n == 0 then q else
        let left = r + -shl (b) (n + -1) in
          if left < 0 then recur (n + -1) (r) (2 * q) else recur (n + -1) (left) (2 * q + 1) end
        end
      end
    end
  end
end

# fast: 123456789012345 1234
let quotient_shifting_right a b =
  loop i = 62 and r = a and q = 0 in
    if i < 0 then q
    else if shr (r) (i) < b then recur (i + -1) (r) (q)
    else recur (i + -1) (r + -shl (b) (i)) (q + pow2 (i)) end end
  end
end

# fast: 123456789012345 1234
let quotient_skipping_overflow a b =
  loop i = 62 and r = a and q = 0 in
    if i < 0 then q
    else if i < zeros (b) && shl (b) (i) < r + 1 then recur (i + -1) (r + -shl (b) (i)) (q + shl (1) (i))
    else recur (i + -1) (r) (q) end end
  end
end

# fast: 123456789012345 1234
let quotient_halving a b =
  let n = zeros (b) + -1 in
    loop d = shl (b) (n) and m = pow2 (n) and r = a and q = 0 in
      if m == 0 then q
      else if r < d then recur (shr (d) (1)) (shr (m) (1)) (r) (q)
      else recur (shr (d) (1)) (shr (m) (1)) (r + -d) (q + m) end end
    end
  end
end

# fast: 123456789012345 1234 50
let quotient_recursive r b i =
  if i < 0 then 0
  else if r < shl (b) (i) then quotient_recursive (r) (b) (i + -1)
  else pow2 (i) + quotient_recursive (r + -shl (b) (i)) (b) (i + -1) end end
end

# fast: 123456789012345 1234
let remainder_on_the_way_back a b =
  if a < b then a else let r = remainder_on_the_way_back (a) (b + b) in if r < b then r else r + -b end end end
end

# fast: 123456789012345 1234
let quotient_on_the_way_back a b =
  if a < b then 0 else
    let q = 2 * quotient_on_the_way_back (a) (2 * b) in if a + -(q * b) < b then q else q + 1 end end
  end
end

# fast: 1234567890123 1234
let quotient_by_trial a b =
  loop i = 40 and q = 0 in
    if i < 0 then q else let t = q + pow2 (i) in recur (i + -1) (if a < t * b then q else t end) end end
  end
end

# fast: 123456789012345 1234
let quotient_greedy a b =
  loop r = a and q = 0 in
    if r < b then q else
      let m = loop d = b and m = 1 in if r < d + d then m else recur (d + d) (m + m) end end in
        recur (r + -(m * b)) (q + m)
      end
    end
  end
end

# fast: 123456789012345 1234
let remainder_greedy a b =
  if a < b then a else
    loop d = b in if a + -d < d then remainder_greedy (a + -d) (b) else recur (d * 2) end end
  end
end

# fast: 123456789012345 1234
let quotient_greedy_recursive a b =
  if a < b then 0 else
    loop d = b and m = 1 in
      if 2 * d < a then recur (2 * d) (2 * m) else m + quotient_greedy_recursive (a + -d) (b) end
    end
  end
end

# Shifting the dividend into a remainder

# fast: 123456789012345 1234
let quotient_shifting_in a b =
  loop a = a and r = 0 and q = 0 and i = 0 in
    if i == 64 then q else
      let r = r + r + (a < 0) in
        if r < b then recur (a + a) (r) (q + q) (i + 1) else recur (a + a) (r + -b) (q + q + 1) (i + 1) end
      end
    end
  end
end

# fast: 123456789012345 1234
let remainder_of_63_bits a b =
  loop n = 63 and a = a * 2 and r = 0 in
    if n < 1 then r else
      let t = if a < 0 then 2 * r + 1 else 2 * r end in recur (n + -1) (a * 2) (t + -b * at_least (t) (b)) end
    end
  end
end

# fast: 123456789012345 1234
let quotient_by_bit_helper a b =
  loop i = 62 and r = 0 and q = 0 in
    if i < 0 then q else
      let r = 2 * r + bit (a) (i) in
        if b + -1 < r then recur (i + -1) (r + -b) (q + pow2 (i)) else recur (i + -1) (r) (q) end
      end
    end
  end
end

# fast: 123456789012345 1234
let quotient_in_place a b =
  loop a = a and r = 0 and n = 64 in
    if n == 0 then a else
      let t = r * 2 + (a < 0) + -b in
        if t < 0 then recur (a * 2) (t + b) (n + -1) else recur (a * 2 + 1) (t) (n + -1) end
      end
    end
  end
end

# fast: 123456789012345 1234
let quotient_normalised a b =
  let skip = zeros (a) in
    loop a = shl (a) (skip) and i = skip and r = 0 and q = 0 in
      if 63 < i then q else
        let r = r * 2 + (a < 0) and take = !(r < b) in
          recur (a * 2) (i + 1) (if take then r + -b else r end) (q * 2 + take)
        end
      end
    end
  end
end

# fast: 123456789012345 1234
# fast: -123456789012345 1234
let remainder_unsigned a b =
  loop a = a and r = 0 and i = 0 in
    if i < 64 then
      let r = r + r + (a < 0) in recur (a + a) (if r < 0 || !(r < b) then r + -b else r end) (i + 1) end
    else r end
  end
end

# fast: 123456789012345
let last_digit a =
  loop a = a and r = 0 and i = 64 in
    if 0 < i then
      if a < 0 then recur (2 * a) (if r < 5 then 2 * r + 1 else 2 * r + -9 end) (i + -1)
      else recur (2 * a) (if r < 5 then 2 * r else 2 * r + -10 end) (i + -1) end
    else r end
  end
end

# fast: 123456789012345 1234 0 0 64
let quotient_tail a b r q n =
  if n == 0 then q else
    let r = 2 * r + (a < 0) in
      if r < b then quotient_tail (2 * a) (b) (r) (2 * q) (n + -1)
      else quotient_tail (2 * a) (b) (r + -b) (2 * q + 1) (n + -1) end
    end
  end
end

# fast: 123456789012345 1234
# fast: 5054464 1234
# fast: 0 1234
let quotient_until_exact a b =
  loop r = a and q = 0 and i = zeros (b) + -1 in
    if i < 0 || r == 0 then q else
      let part = shl (b) (i) in
        if r < part then recur (r) (q) (i + -1) else recur (r + -part) (q + pow2 (i)) (i + -1) end
      end
    end
  end
end

# fast: 123456789012345 1234
# fast: 5054465 1234
# fast: 5 1234
let remainder_until_small a b =
  loop r = a and i = zeros (b) + -1 in
    if r < b then r else
      let part = shl (b) (i) in recur (if r < part then r else r + -part end) (i + -1) end
    end
  end
end

# fast: 123456789012345 1234
# fast: 5054465 1234
let places_left_over a b =
  loop r = a and i = zeros (b) + -1 in
    if -1 < i && at_least (r) (b) then
      recur (r + -(at_least (r) (b * pow2 (i)) * b * pow2 (i))) (i + -1)
    else i end
  end
end
