# Rscript glasso.R COVARIANCE.csv RHO: prints the CPU seconds inside glasso(), and its objective.
arguments <- commandArgs(trailingOnly = TRUE)
covariance <- as.matrix(read.csv(arguments[1], header = FALSE))
rho <- as.numeric(arguments[2])
library(glasso)

# The best of up to five runs, as for gft-learn.
times <- c()
while (length(times) < 5 && sum(times) < 2) {
    spent <- system.time(fit <- glasso(covariance, rho, thr = 1e-6))
    times <- c(times, spent[["user.self"]] + spent[["sys.self"]])
}
laplacian <- (fit$wi + t(fit$wi)) / 2
objective <- sum(laplacian * covariance) - determinant(laplacian)$modulus + rho * sum(abs(laplacian))
cat(sprintf("%.6f %.8f\n", min(times), objective))
