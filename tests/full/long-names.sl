let main a =
  let a_name_that_is_far_longer_than_most_names_are_1 = a + 1 and
      a_name_that_is_far_longer_than_most_names_are_2 = a + 2
  in
    100 * a_name_that_is_far_longer_than_most_names_are_1 +
    a_name_that_is_far_longer_than_most_names_are_2
  end
end
