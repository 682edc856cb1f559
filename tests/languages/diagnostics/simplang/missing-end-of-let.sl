let main n =
  if n < 0 then
    let m = -n in
      m * m
  else
    n
  end
end
