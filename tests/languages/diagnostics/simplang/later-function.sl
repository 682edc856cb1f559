let main n = helper (n) end

let helper n = n + 1 end
