title: The size of a polystyrene coil, from measured neutron scattering
# The data are from the instrument LOQ at ISIS, by way of SasView (BSD 3-Clause licence). The sample is a blend of
# ordinary and deuterated polystyrene, for which SasView's notes give a radius of gyration of about 74 Å.
# The formula is Debye's, for chains that are random walks of one length. q is in 1/Å and the intensity in 1/cm.
# Expect the warning correlated-residuals. The formula leaves out the spread of the chains' lengths and the instrument's
# resolution, and the residuals wander slightly. Quote the intervals, which allow for that, and not the standard errors.
model:
  type: curve
  formula: forward*2*(exp(-s) + s - 1)/s^2 + background
constants:
  s: (q*radius)^2
unknowns:
  radius: { start: 50, min: 1 } # This is the radius of gyration in Å.
  forward: { start: 50, min: 0 } # This is the chains' intensity at q = 0.
  background: { start: 0 }
observations:
  # The instrument gives each point its own standard deviation, which weights the fit.
  - { file: ../datasets/polystyrene-scattering.csv, column: intensity, sigma: error }
