let main n =
  if n < 0 then
    -n
  end
  else
    n
  end
end
