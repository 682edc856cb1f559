# A file that is one expression takes no arguments.
loop i = 1 and sum = 0 in
  if 100 < i then sum else recur (i + 1) (sum + i * i) end
end
