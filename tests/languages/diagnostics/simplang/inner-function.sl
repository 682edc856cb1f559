let main n =
  let square x = x * x in
    square (n)
  end
end
