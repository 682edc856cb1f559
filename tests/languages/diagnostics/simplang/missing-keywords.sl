let first n =
  if n < 0
    0
  else
    n
  end
end

let second n =
  let a = 1
      b = 2
  in a + b end
end

let third n =
  loop i = 0
    if i < n then recur (i + 1) else i end
  end
end

let fourth n
  n + 1
end

let fifth n =
  let a = 1 and in a end
end
