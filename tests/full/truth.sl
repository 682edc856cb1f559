let main a b =
  100000 * (a && b) +
  10000 * (a || b) +
  1000 * (!a) +
  100 * (!!b) +
  10 * if a then 1 else 2 end +
  if b then 3 else 4 end
end
