let main a b =
  let unused = a * b in
    if 0 < a < 10 || b == 0 && a == 0 then 1 else main (a) (b) end
  end
end
