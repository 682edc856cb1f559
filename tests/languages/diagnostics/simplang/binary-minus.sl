let main n =
  n - 1
end
