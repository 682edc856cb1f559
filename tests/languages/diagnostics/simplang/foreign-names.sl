let is-small? n = n < 10 end

let main n' =
  loop i = n' and so-far = 0 in
    if is-small? (i) and i-i = 0 then so-far else recur (i + -1) (so-far + 1) end
  end
end
