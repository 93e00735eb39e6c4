# Remakes the files beside it: Rscript make.R
library(spatstat.geom)

ring <- function(low, high) list(x = c(low, high, high, low), y = c(low, low, high, high))
rings <- list(ring(2.5, 3.5), lapply(ring(2, 4), rev), ring(0, 6))
window <- owin(poly = rings, check = FALSE, unitname = "km")
marks <- data.frame(cause = factor(c("lightning", NA, "arson")), date = as.Date("2020-02-28") + 0:2)
saveRDS(ppp(c(0.5, 5, 3), c(0.25, 1, 3), window = window, marks = marks), "fires.rds")

plot <- owin(c(0, 30), c(0, 20), unitname = list("metre", "metres", 0.1))
mask <- owin(c(0, 3), c(0, 2), mask = rbind(c(TRUE, TRUE, TRUE), c(TRUE, FALSE, FALSE)))
soil <- factor(c("sand", "sand", "sand", "sand", "wet clay", "sand"))
dim(soil) <- c(2, 3)
extra <- solist(
  height = im(rbind(1:3, 4:6), xrange = c(0, 3), yrange = c(0, 2)),
  soil = im(soil, xrange = c(0, 3), yrange = c(0, 2))
)
save(plot, mask, extra, file = "objects.rda", compress = "xz")

fires <- data.frame(lon = c(1, 2), lat = c(3, 5))
double <- function(x) 2 * x
tools <- list(compiler::cmpfun(double), new.env(), latest = as.Date(-Inf))
save(double, fires, tools, file = "workspace.RData")
