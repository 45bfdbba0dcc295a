# Make up data, and record what nlme, pbkrtest and limma give for them.
#
#   apt-get install r-cran-nlme r-cran-lme4 r-cran-pbkrtest r-cran-emmeans r-cran-jsonlite r-bioc-limma
#   cd tests/reference/r && Rscript make_values.R

suppressMessages({library(nlme); library(lme4); library(pbkrtest); library(emmeans); library(limma)})
set.seed(32)
values <- list(versions = c(
  list(R = as.character(getRversion())),
  sapply(c("nlme", "lme4", "pbkrtest", "emmeans", "limma"),
         function(name) as.character(packageVersion(name)), simplify = FALSE)
))

# A trial of 6 and 9 subjects at three visits, with dropout. The small arm is twice as wide, and
# the baseline matters less at each visit.
arm <- rep(c("a", "b"), c(6, 9))
base <- round(rnorm(15, 50, 5), 1)
errors <- matrix(rnorm(45), 15) %*% chol(0.6^abs(outer(1:3, 1:3, "-"))) * ifelse(arm == "a", 4, 2)
trial <- data.frame(id = paste0("s", 1:15), arm, base, week = rep(1:3, each = 15))
trial$y <- round(with(trial, 50 + (base - 50) / week + week * (arm == "a")) + c(errors), 2)
trial <- trial[-c(17, 23, 32, 38, 41, 45), ]
write.csv(trial, "trial.csv", row.names = FALSE, quote = FALSE)
trial$visit <- factor(trial$week)

# The rows of a linear function for a - b at each visit.
a_minus_b <- function(terms) {
  grid <- function(arm) data.frame(arm = factor(arm, c("a", "b")), visit = factor(1:3), base = 0)
  model.matrix(terms, grid("a")) - model.matrix(terms, grid("b"))
}

kenward_roger <- function(terms) {
  fit <- lmer(update(terms, y ~ . + (1 | id)), trial)
  rows <- a_minus_b(terms)
  interaction <- KRmodcomp(fit, rbind(rows[2, ] - rows[1, ], rows[3, ] - rows[1, ]))$test["Ftest", ]
  list(
    estimate = c(rows %*% fixef(fit)),
    se = unname(sqrt(diag(rows %*% as.matrix(vcovAdj(fit)) %*% t(rows)))),
    df = unname(apply(rows, 1, function(row) Lb_ddf(row, vcov(fit), vcovAdj(fit)))),
    interaction = list(f = interaction$stat, df2 = interaction$ddf, p = interaction$p.value)
  )
}
values$compound <- kenward_roger(~ arm * visit)
values$compound_baseline <- kenward_roger(~ arm * visit + base)
values$compound_slopes <- kenward_roger(~ arm * visit + base * visit)

# These standard errors are the model's own, without Kenward and Roger's inflation.
unstructured <- function(terms, weights) {
  fit <- gls(update(terms, y ~ .), trial, correlation = corSymm(form = ~ week | id),
             weights = weights, control = glsControl(tolerance = 1e-10, msTol = 1e-12))
  rows <- a_minus_b(terms)
  list(estimate = c(rows %*% coef(fit)), se = unname(sqrt(diag(rows %*% vcov(fit) %*% t(rows)))))
}
by_visit <- varIdent(form = ~ 1 | visit)
by_both <- varComb(by_visit, varIdent(form = ~ 1 | arm))
values$unstructured <- unstructured(~ arm * visit, by_visit)
values$unstructured_slopes <- unstructured(~ arm * visit + base * visit, by_visit)
values$separate <- unstructured(~ arm * visit, by_both)
values$separate_slopes <- unstructured(~ arm * visit + base * visit, by_both)

# A split plot in four blocks, with three plots lost.
field <- expand.grid(sub = c("x", "y", "z"), whole = c("p", "q"), block = factor(1:4))
field$plot <- paste0(field$whole, field$block)
field$y <- round(10 + rnorm(4)[field$block] + rep(rnorm(8), each = 3) + rnorm(24, sd = 0.6), 2)
field <- field[-c(2, 9, 16), ]
write.csv(field, "field.csv", row.names = FALSE, quote = FALSE)
fit <- lmer(y ~ block + whole * sub + (1 | plot), field)
rows <- summary(pairs(emmeans(fit, ~ whole | sub, lmer.df = "kenward-roger")))
values$split_plot <- list(estimate = rows$estimate, se = rows$SE, df = rows$df)

# A screen of 60 genes in 3 and 5 samples. The small group is twice as wide.
group <- rep(c("a", "b"), c(3, 5))
genes <- matrix(rnorm(480), 60) * sqrt(0.4 / rchisq(60, 6)) %o% ifelse(group == "a", 2, 1)
genes <- round(8 + genes + (1:60 <= 6) %o% (group == "a"), 3)
rownames(genes) <- paste0("gene", 1:60)
write.csv(data.frame(group, t(genes)), "genes.csv", row.names = FALSE, quote = FALSE)
design <- cbind(1, group == "a")
moderated <- function(weights) {
  fit <- eBayes(lmFit(genes, design, weights = weights))
  list(weights = weights, estimate = unname(fit$coefficients[, 2]), statistic = unname(fit$t[, 2]),
       p_raw = unname(fit$p.value[, 2]), df_prior = fit$df.prior)
}
values$moderated <- moderated(rep(1, 8))
values$moderated_separate <- moderated(
  arrayWeights(genes, design, var.group = group, method = "reml", prior.n = 0, tol = 1e-12)
)

jsonlite::write_json(values, "values.json", digits = 12, auto_unbox = TRUE, pretty = TRUE)
