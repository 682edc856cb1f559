let double n =
  n + n
  end
end

let main n = doubel (n) end
