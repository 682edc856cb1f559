// Doubles its argument.
let double n =
  n + n; /* done */
end

let main n =
  if (n < 0) { 0 } else { double (n) }
end
