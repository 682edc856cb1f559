let next n = n + 1

  let main n = next (n) end
