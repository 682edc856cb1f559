let triangle limit =
  loop index = 0 and total = 0 in
    if index < limt then recur (index + 1) (Total + index) else Total end
  end
end

let main n = traingle (k) + abs (n) + true end
