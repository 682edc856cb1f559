let main n =
  if n = 0 then 1 else let small = n = 1 in small end end
end
