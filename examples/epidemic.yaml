title: Rates and fractional order of an epidemic, from simulated counts
model:
  type: ode
  states:
    S: { order: alpha, rate: -beta*S*I/N, initial: 995 }
    I: { order: alpha, rate: beta*S*I/N - gamma*I, initial: 5 }
constants: { N: 1000 }
unknowns:
  beta: { start: 1, min: 0 }
  gamma: { start: 0.5, min: 0 }
  alpha: { start: 1, min: 0.3, max: 1.5 }
observations:
  - { of: I, at: { t: { from: 1, to: 30, count: 30 } } }
truth: { beta: 1.4, gamma: 0.35, alpha: 0.85 }
noise: { level: 0.03, seed: 1 }
study: { noise: [0.003, 0.01, 0.03], repeats: 40, seed: 1 }
