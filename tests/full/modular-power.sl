let reduce a m =
  if a < m then a else
    let r = reduce (a) (2 * m) in if r < m then r else r + -m end end
  end
end

let power base exponent m =
  loop i = 0 and bits = exponent and result = reduce (1) (m) in
    if i == 64 then result else
      let square = reduce (result * result) (m) in
        recur (i + 1) (2 * bits) (if bits < 0 then reduce (square * base) (m) else square end)
      end
    end
  end
end

let main base exponent m = power (base) (exponent) (m) end
