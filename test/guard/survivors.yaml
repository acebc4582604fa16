# Why the guard's tests pass with each of these mutants. `make mutants` fails for any other survivor.

It differs only where two measured lengths or times are equal to the last bit:
  - "_trace_ending: return gap <= ROUNDING * → return gap < ROUNDING *"
  - "may_meet: ** 2 > square * → ** 2 >= square *"
  - "may_meet: (dot(offset, offset) > square) & → (dot(offset, offset) >= square) &"
  - "first_contact: while time < FOREVER: → while time <= FOREVER:"
  - "first_contact: not room >= least: → not room > least:"
  - "first_contact: abs(cross(gap, closing)) > (distance - → abs(cross(gap, closing)) >= (distance -"
  - "is_afloat: - point.imag) <= stretch.radius + → - point.imag) < stretch.radius +"
  - "is_afloat: (cross(start, end) > 0) == → (cross(start, end) >= 0) =="
  - "_adopt: or time < hold.horizon: → or time <= hold.horizon:"
  - "_missed: + abs(size) < LARGEST → + abs(size) <= LARGEST"
  - "_missed: + size <= radius[j] + → + size < radius[j] +"

It divides by zero, which gives the same infinity that the code states outright:
  - "first_contact: is_open = pace <= 0 or (passes and bend == 0 and (edge == 0)) → is_open = passes and bend == 0 and (edge == 0)"
  - "first_contact: = pace <= 0 or → = pace < 0 or"

It counts the edges to the west and not to the east, which gives the same answer:
  - "is_afloat: > 0) == (end.imag > → > 0) != (end.imag >"
  - "is_afloat: (cross(start, end) > 0) == → (cross(start, end) <= 0) =="
  - "is_afloat: == (end.imag > 0): → == (end.imag <= 0):"

It changes only where a search starts, or does work that cannot change the answer:
  - "first_contact: if exact < NEVER else → if exact <= NEVER else"
  - "is_afloat: if abs(stretch.centre.imag - point.imag) <= stretch.radius → if stretch.centre.imag - point.imag <= stretch.radius"
  - "begin: hold.is_clear else 0): → hold.is_clear else 1):"
  - "_adopt: if 0 <= hold.cause < → if 0 < hold.cause <"
  - "_adopt: hold.cause if 0 <= hold.cause → hold.cause if 1 <= hold.cause"
  - "_adopt: len(bodies) else 0 → len(bodies) else 1"
  - "_missed: (np.zeros(discs.shape[1], np.bool_), 0) → (np.zeros(discs.shape[1], np.bool_), 1)"
  - "finish: 0 if not holds[i].settled and settle(board, i) → 0 if settle(board, i)"
  - "_missed: break → pass"
  - "__init__: self._zones = (zero_table(1, TERMS)[0], object()) → self._zones = (zero_table(2, TERMS)[0], object())"
  - "step: != len(bodies) + SPARE_TUBES: → != len(bodies) - SPARE_TUBES:"

Every report has the same fields, so none can be cut short:
  - "uncovered: = zip(*reports, strict=True) → = zip(*reports, strict=False)"
