# loops: 400000
# Remainders by subtracting a shifted divisor.
let doubled x times = if times < 1 then x else doubled (2 * x) (times + -1) end end

let modulo a m =
  let places = loop d = m and n = 0 in if a < d then n else recur (d + d) (n + 1) end end in
    loop a = a and place = places + -1 in
      if place < 0 then a else
        let part = doubled (m) (place) in
          recur (if a < part then a else a + -part end) (place + -1)
        end
      end
    end
  end
end

let main count =
  loop x = 3 and i = count in
    if 0 < i then recur (modulo (x * x + i) (1000000007 + 2 * count)) (i + -1) else x end
  end
end
