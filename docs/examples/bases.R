# Reads the covariances that gft-inspect wrote into arrays/, and writes each one's KLT into mine/.
input <- file("arrays/luma8_covariance.npy", "rb")
header <- readBin(input, "raw", 128) # it suits the output too, which has the same shape
values <- readBin(input, "double", 256 * 64 * 64)
covariances <- array(values, c(64, 64, length(values) / 64^2))

# R stores columns first, so eigen()'s columns become the file's rows.
bases <- apply(covariances, 3, function(S) eigen(S, symmetric = TRUE)$vectors)

dir.create("mine")
writeBin(c(header, writeBin(c(bases), raw())), "mine/luma8_basis.npy")
