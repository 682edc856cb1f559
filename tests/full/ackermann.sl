let ackermann m n =
  if m == 0 then n + 1 else
    ackermann (m + -1) (if n == 0 then 1 else ackermann (m) (n + -1) end)
  end
end

let main m n = ackermann (m) (n) end
