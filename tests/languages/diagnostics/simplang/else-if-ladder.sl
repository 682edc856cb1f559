let main n =
  if n < 0 then -1
  else if n == 0 then 0
  else if n < 10 then 1
  else 2
  end
end
