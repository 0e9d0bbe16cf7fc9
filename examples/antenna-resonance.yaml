title: The resonance and Q of a ring-slot antenna, from its measured reflection
# The data are the complex reflection coefficient S11 from 75 to 110 GHz, from scikit-rf (BSD 3-Clause licence).
# The model is one resonant circuit at the end of a line without loss. An impedance spectrum is fitted in the same way.
# Expect the warning correlated-residuals. One circuit is an approximation over so wide a band, and what it misses is
# smooth. The standard errors are therefore several times too small. Quote the intervals, which allow for that.
model:
  type: curve
  formula: re(reflection)
constants:
  detuning: Q*(GHz/resonance - resonance/GHz)
  line: exp(1i*(phase - 2*pi*(GHz - resonance)*delay/1000))
  reflection: line*(coupling - 1 - 1i*detuning)/(coupling + 1 + 1i*detuning)
unknowns:
  resonance: { start: 85, min: 75, max: 110 } # The unit is GHz.
  Q: { start: 10, min: 0 } # This is the unloaded quality factor.
  coupling: { start: 1, min: 0 } # At 1 the antenna is matched, and reflects nothing at its resonance.
  phase: { start: 0 } # The line turns the reflection by this many radians at the resonance.
  delay: { start: 0 } # A wave takes this many picoseconds along the line and back.
derived:
  loadedQ: Q/(1 + coupling)
observations:
  - { file: ../datasets/ring-slot-reflection.csv, column: real, of: re(reflection) }
  - { file: ../datasets/ring-slot-reflection.csv, column: imaginary, of: im(reflection) }
