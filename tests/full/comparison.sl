let main a b =
  100 * (a < b) + 10 * (a == b) + (b < a)
end
