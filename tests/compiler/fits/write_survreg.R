# Fits R's ovarian data with survreg, and writes each fit as a user would, with R's own predicted survival.
# Run it in the folder that is to hold the files: Rscript write_survreg.R
library(survival)
trial <- transform(ovarian, arm = rx - 1)
expected <- NULL
for (family in c("weibull", "exponential", "lognormal", "loglogistic", "rayleigh")) {
  f <- survreg(Surv(futime, fustat) ~ arm + age, trial, dist = family)
  write.csv(coef(f), paste0("survreg-", family, "-coef.csv"))
  write.csv(vcov(f), paste0("survreg-", family, "-vcov.csv"))
  write.csv(summary(f)$table, paste0("survreg-", family, "-table.csv"))
  for (arm in 0:1) for (day in c(200, 730)) {
    survival <- 1 - psurvreg(day, predict(f, data.frame(arm, age = 60), type = "lp"), f$scale, family)
    expected <- rbind(expected, data.frame(family, arm, day, scale = f$scale, survival))
  }
}
write.csv(expected, "survreg-expected.csv", row.names = FALSE)

f <- survreg(Surv(futime, fustat) ~ arm, trial)
write.table(summary(f)$table, "arm-table.txt")
write.table(vcov(f), "arm-vcov.txt")
write.csv2(vcov(f), "arm-vcov-semicolons.csv")
write.csv(vcov(f), "arm-vcov-no-rows.csv", row.names = FALSE)
write.csv(vcov(f)[3:1, 3:1], "arm-vcov-reversed.csv")
write.csv(chol(vcov(f)), "arm-chol.csv")
capture.output(vcov(f), file = "arm-vcov-printed.txt")
