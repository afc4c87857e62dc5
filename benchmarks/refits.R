# The R peers of refits.py. Reads one replicate's row numbers from each line of standard input.
# Prints the CPU seconds, then P0, z and the dispersion of each refit; or nothing if the package is absent.
args <- commandArgs(trailingOnly = TRUE)
peer <- args[2]
name <- args[3]
if (!suppressWarnings(requireNamespace(peer, quietly = TRUE))) quit()
cohorts <- read.csv(args[1])
samples <- lapply(strsplit(readLines("stdin"), " "), as.integer)

# Each fitter takes and returns the intercept, the slope, and the dispersion as depm defines it.
flip <- if (name == "nb2") -1 else 1
fit <- switch(peer,
  glmmTMB = function(rows, from) {
    family <- if (name == "nb2") glmmTMB::nbinom2 else glmmTMB::nbinom1
    start <- list(beta = from[1:2], betad = flip * log(from[3]))
    if (packageVersion("glmmTMB") >= "1.1.10") names(start)[2] <- "betadisp"
    found <- glmmTMB::glmmTMB(density_m2 ~ age_days, rows, family = family, start = start, se = FALSE)$fit$par
    c(found[1:2], exp(flip * found[3]))
  },
  MASS = function(rows, from) {
    found <- MASS::glm.nb(density_m2 ~ age_days, rows, start = from[1:2], init.theta = 1 / from[3])
    c(coef(found), 1 / found$theta)
  }
)

suppressWarnings({ # that densities are not whole numbers
  full <- unname(fit(cohorts, c(log(mean(cohorts$density_m2)), 0, 1)))
  spent <- system.time(found <- sapply(samples, function(rows) fit(cohorts[rows, ], full)))
})
cat(sprintf("%.12g", c(sum(spent[1:2]), rbind(exp(found[1, ]), -found[2, ], found[3, ]))), "\n")
