let first n =
  iff n < 0 thn 0 els n end
end

let second n =
  lop i = 0 in
    if i < n then recurr (i + 1) else i endif
  end
edn

Let third n =
  If n < 0 Then 0 Else n End
End
