-- DropForeignKey
ALTER TABLE "claims" DROP CONSTRAINT "claims_k_n_fkey";

-- DropIndex
DROP INDEX "primes_k_n_key";

-- AlterTable
ALTER TABLE "facts" DROP CONSTRAINT "facts_pkey",
ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2,
ADD CONSTRAINT "facts_pkey" PRIMARY KEY ("k", "n", "form");

-- AlterTable
ALTER TABLE "primes" ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2;

-- AlterTable
ALTER TABLE "searches" ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2;

-- AlterTable
ALTER TABLE "regions" ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2;

-- AlterTable
ALTER TABLE "jobs" ADD COLUMN     "bits" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2;

-- AlterTable
ALTER TABLE "proofs" DROP CONSTRAINT "proofs_pkey",
ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2,
ADD CONSTRAINT "proofs_pkey" PRIMARY KEY ("k", "n", "form");

-- AlterTable
ALTER TABLE "doubts" DROP CONSTRAINT "doubts_pkey",
ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2,
ADD CONSTRAINT "doubts_pkey" PRIMARY KEY ("k", "n", "form");

-- AlterTable
ALTER TABLE "claims" DROP CONSTRAINT "claims_pkey",
ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2,
ADD CONSTRAINT "claims_pkey" PRIMARY KEY ("k", "n", "form", "recheck_id", "claim");

-- AlterTable
ALTER TABLE "disagreements" ADD COLUMN     "form" INTEGER NOT NULL DEFAULT 2;

-- CreateIndex
CREATE UNIQUE INDEX "primes_k_n_form_key" ON "primes"("k", "n", "form");

-- AddForeignKey
ALTER TABLE "claims" ADD CONSTRAINT "claims_k_n_form_fkey" FOREIGN KEY ("k", "n", "form") REFERENCES "doubts"("k", "n", "form") ON DELETE CASCADE ON UPDATE CASCADE;

UPDATE "jobs" SET "bits" = "n_to";

-- As before, the facts that stand are not read through.
ALTER TABLE "facts" DROP CONSTRAINT "facts_evidence",
    ADD CONSTRAINT "facts_evidence" CHECK (abs("form") >= 2 AND "k" % "form" <> 0 AND "n" >= 1 AND CASE "evidence"
        WHEN 'factor' THEN "value" IS NOT NULL
        WHEN 'certificate' THEN "value" IS NULL
        ELSE true END) NOT VALID;
ALTER TABLE "searches" ADD CONSTRAINT "searches_form" CHECK (abs("form") BETWEEN 2 AND 1048576);
ALTER TABLE "regions" ADD CONSTRAINT "regions_form" CHECK (abs("form") BETWEEN 2 AND 1048576);
ALTER TABLE "jobs" ADD CONSTRAINT "jobs_form" CHECK (abs("form") BETWEEN 2 AND 1048576 AND "bits" >= 0);
