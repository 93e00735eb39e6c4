# Rscript spatstat.R METHOD reads mask.txt and events.txt, in pixels, and writes fitted.txt.
suppressMessages(library(spatstat))

method <- commandArgs(TRUE)[1]
mask <- as.matrix(read.table("mask.txt")) > 0
window <- owin(c(0, ncol(mask)), c(0, nrow(mask)), mask = mask)
events <- read.table("events.txt")
events <- events[inside.owin(events[, 1], events[, 2], window), ]
pattern <- suppressWarnings(ppp(events[, 1], events[, 2], window = window))

surface <- if (method == "adaptive") {
  bandwidths <- bw.abram(pattern, h0 = as.numeric(bw.scott.iso(pattern)) / 2)
  densityAdaptiveKernel(pattern, bw = bandwidths, ngroups = 16)
} else {
  density(pattern, as.numeric(get(method)(pattern)), diggle = TRUE, positive = TRUE)
}
write.table(pmax(surface$v, 0), "fitted.txt", row.names = FALSE, col.names = FALSE, na = "nan")
