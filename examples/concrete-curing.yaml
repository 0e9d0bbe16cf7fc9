title: How slag slows the hardening of concrete, from the measured strengths of three mixes
# The data were compiled by I-Cheng Yeh, and come from the R package modeldata (MIT licence).
# The mixes have the same water and nearly the same mass of binder, of which 0, 40 or 60 % is blast-furnace slag.
# Strength grows at a rate that goes with the square of what is still to be gained.
# Real concrete hardens a little faster at first and for longer than this law says. With six ages for each mix, that
# pattern makes the intervals much wider than the standard errors imply, and those of the mixes overlap.
model:
  type: ode
  states:
    strength: { rate: (final - strength)^2/(final*halfTime), initial: 0 }
group: mix # The equation is solved once for each value in this column.
unknowns:
  final: { start: 40, min: 1, per: group } # This is the compressive strength in MPa that the mix tends to.
  halfTime: { start: 7, scale: log, per: group } # The mix has half of it after this many days.
observations:
  - { file: ../datasets/concrete-strength.csv, column: strength, at: { t: days } }
