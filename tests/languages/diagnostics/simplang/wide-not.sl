let main a b =
  !a < b && !(a < b) && 5 + !a + 1
end
