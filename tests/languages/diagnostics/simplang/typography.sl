let main n =
  n + –1 × “n” @ 2
end
