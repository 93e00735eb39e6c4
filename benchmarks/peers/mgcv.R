# Rscript mgcv.R KNOTS reads blocks.txt, and writes each block's log rate of events to fitted.txt.
suppressMessages(library(mgcv))

knots <- as.integer(commandArgs(TRUE)[1])
blocks <- read.table("blocks.txt", col.names = c("row", "column", "events", "area"))

# This Duchon spline penalises the gradient, so it allows a rougher surface than a thin plate does.
gam_fit <- bam(
  events ~ offset(log(area)) + s(column, row, bs = "ds", m = c(1, 0.5), k = knots),
  family = nb(),
  data = blocks,
  discrete = TRUE
)
blocks$area <- 1
write(predict(gam_fit, blocks, discrete = FALSE), "fitted.txt", ncolumns = 1)
