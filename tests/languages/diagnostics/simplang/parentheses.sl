let first n =
  (n + 1 * 2
end

let second n =
  first (n + 1)) * 2
end

let third n =
  loop i = 0 and j = 1 in
    if i < n then recur (i + 1 (j) else j end
  end
end
