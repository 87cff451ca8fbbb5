# Writes the SYNTHETIC data and R's answers that the tests compare with. Run it in this folder: Rscript survreg.R
library(survival)
library(jsonlite)
set.seed(1)
k <- 8.617333262e-5
d <- expand.grid(unit = 1:7, temp_c = c(120, 150, 180), volts = c(10, 20), material = c("A", "B"))[, -1]
d$rh <- sample(c(0.4, 0.6, 0.85), nrow(d), replace = TRUE)
kelvin <- d$temp_c + 273.15
life <- signif(exp(-9 + 0.7 / (k * kelvin) - 1.2 * log(d$volts) + 0.2 / d$rh + 0.3 * (d$material == "B")) *
  rweibull(nrow(d), 2), 4)
kind <- sample(c("exact", "right", "left", "interval"), nrow(d), replace = TRUE, prob = c(5, 2, 1, 2))
d$hours_lower <- ifelse(kind == "left", NA, ifelse(kind == "exact", life, signif(life * 0.7, 3)))
d$hours_upper <- ifelse(kind == "right", NA, ifelse(kind == "exact", life, signif(life * 1.4, 3)))
d$count <- sample(1:3, nrow(d), replace = TRUE)
write.csv(d, "synthetic_mixed.csv", row.names = FALSE, na = "")

d$x <- 1 / (k * kelvin)
d$ln_t <- log(kelvin)
d$y <- Surv(d$hours_lower, d$hours_upper, type = "interval2")
fit <- function(formula, dist, data = d) {
  survreg(formula, data, weights = count, dist = dist, control = survreg.control(rel.tolerance = 1e-13, maxiter = 200))
}
models <- list(
  arrhenius = y ~ x,
  eyring = y ~ x + offset(-ln_t),
  stresses = y ~ x + log(volts) + I(1 / rh),
  fixed_energy = y ~ offset(0.7 * x) + volts
)
fits <- lapply(models, function(formula) {
  sapply(c("weibull", "lognormal", "loglogistic", "exponential"), simplify = FALSE, function(dist) {
    f <- fit(formula, dist)
    list(coefficients = I(unname(coef(f))), se = I(unname(sqrt(diag(vcov(f))))), sigma = f$scale, log_likelihood = f$loglik[2])
  })
})

ratio <- function(simple, rich) 2 * (fit(rich, "weibull")$loglik[2] - fit(simple, "weibull")$loglik[2])
d$oven <- factor(d$temp_c)
medians <- lapply(split(d, d$material), function(own) {
  predict(survreg(y ~ x, own, weights = count, control = survreg.control(rel.tolerance = 1e-12)),
    data.frame(x = 1 / (k * 373.15)), type = "uquantile", p = 0.5, se.fit = TRUE)
})
comparison <- list(
  log_ratio_at_100 = unname(medians[[2]]$fit - medians[[1]]$fit),
  se = unname(sqrt(medians[[1]]$se.fit^2 + medians[[2]]$se.fit^2)),
  same_energy = ratio(y ~ material + x, y ~ material * x),
  same_line = ratio(y ~ x, y ~ material * x),
  same_scatter = ratio(y ~ material * x, y ~ material * x + strata(material)),
  parallel = ratio(y ~ material + oven, y ~ material * oven),
  coincident = ratio(y ~ oven, y ~ material + oven),
  level = ratio(y ~ material, y ~ material + oven),
  interaction = ratio(y ~ x + log(volts), y ~ x * log(volts))
)

# Three materials with complete data: unequal cells for the analysis of variance, matched sets for Hotelling.
e <- expand.grid(set = 1:6, temp_c = c(200, 225, 250), material = c("A", "B", "C"))
e$hours <- signif(10^(-5 + 4000 / (e$temp_c + 273.15) + 0.05 * as.integer(e$material) + rnorm(nrow(e), 0, 0.1)), 4)
write.csv(e, "synthetic_three.csv", row.names = FALSE)
u <- e[-c(1, 2, 20, 40, 41, 42), ]
first <- anova(lm(log10(hours) ~ factor(temp_c) * material, u))$F
second <- anova(lm(log10(hours) ~ material * factor(temp_c), u))$F
wide <- do.call(rbind, lapply(split(log10(e$hours), e$material), matrix, nrow = 6))
group <- gl(3, 6)
three <- list(
  anova = c(first[3], first[2], second[2]),
  lawley_hotelling = summary(manova(t(diff(t(wide))) ~ group), test = "Hotelling-Lawley")$stats[1, 2],
  coincident_p = anova(lm(rowSums(wide) ~ group))$`Pr(>F)`[1]
)
write_json(list(survival = as.character(packageVersion("survival")), fits = fits, comparison = comparison, three = three),
  "survreg.json", digits = 12, auto_unbox = TRUE, pretty = TRUE)
