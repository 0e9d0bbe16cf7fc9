title: The fractional order of water's diffusion in a brain, from a measured MRI signal
# The data are the mean of a 5 mm cube in a scan from the DIPY project (BSD 3-Clause licence).
# Each row has a diffusion weighting b in s/mm² and the direction (gx, gy, gz) in which it was applied.
# The signal is the Fourier transform of the water's displacements. Free diffusion makes it exp(-b D), and diffusion with
# a time derivative of order alpha makes it a Mittag-Leffler function. The order comes out well below 1.
# That describes the slow tail, and does not prove that single molecules subdiffuse: a mixture of tissues gives such a
# tail too. So does the scanner's noise floor, which is not modelled here and lowers the order.
model:
  type: curve
  formula: S0*mittagLeffler(alpha, 1, -gamma(1 + alpha)*b/1000*D)
constants:
  # Water moves most freely along nerve fibres, so D depends on the direction. Its unit is µm²/ms.
  # The factor gamma(1 + alpha) above makes it the signal's first slope at every order.
  D: Dxx*gx^2 + Dyy*gy^2 + Dzz*gz^2 + 2*(Dxy*gx*gy + Dxz*gx*gz + Dyz*gy*gz)
unknowns:
  alpha: { start: 0.9, min: 0.1, max: 1 }
  S0: { start: 250 } # This is the signal without weighting.
  Dxx: { start: 1, min: 0 }
  Dyy: { start: 1, min: 0 }
  Dzz: { start: 1, min: 0 }
  Dxy: { start: 0 }
  Dxz: { start: 0 }
  Dyz: { start: 0 }
derived:
  meanDiffusivity: (Dxx + Dyy + Dzz)/3
observations:
  - { file: ../datasets/brain-diffusion-mri.csv, column: signal }
